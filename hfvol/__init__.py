"""High-frequency volatility econometrics.

The names imported below are the public interface. Each loads on first use, which keeps `import hfvol` fast.
"""

import ast as _ast
import importlib as _importlib
import inspect as _inspect
import sys as _sys
import typing as _typing

if _typing.TYPE_CHECKING:
    from .core.errors import ConvergenceWarning as ConvergenceWarning
    from .core.errors import DataError as DataError
    from .core.errors import HfvolWarning as HfvolWarning
    from .core.errors import MissingValueWarning as MissingValueWarning
    from .core.errors import OrderWarning as OrderWarning
    from .core.errors import TimeZoneWarning as TimeZoneWarning
    from .core.errors import UndefinedWarning as UndefinedWarning
    from .core.summary import Summary as Summary
    from .data.asset_simulation import AssetSimulation as AssetSimulation
    from .data.asset_simulation import simulate_assets as simulate_assets
    from .data.cleaning import Cleaned as Cleaned
    from .data.cleaning import CleaningWarning as CleaningWarning
    from .data.cleaning import clean_quotes as clean_quotes
    from .data.cleaning import clean_trades as clean_trades
    from .data.cleaning import stale_stretches as stale_stretches
    from .data.daily_files import read_daily as read_daily
    from .data.examples import example_prices as example_prices
    from .data.files import FormatWarning as FormatWarning
    from .data.many_assets import AbsentAssetWarning as AbsentAssetWarning
    from .data.many_assets import UnmatchedHoursWarning as UnmatchedHoursWarning
    from .data.many_assets import covariance_table as covariance_table
    from .data.markets import CarriedForwardWarning as CarriedForwardWarning
    from .data.markets import UnsharedDaysWarning as UnsharedDaysWarning
    from .data.markets import align_implied as align_implied
    from .data.markets import describe_markets as describe_markets
    from .data.markets import market_returns as market_returns
    from .data.reading import PriceScaleWarning as PriceScaleWarning
    from .data.reading import read_assets as read_assets
    from .data.reading import read_prices as read_prices
    from .data.sampling import BarStampWarning as BarStampWarning
    from .data.sampling import CoarsePricesWarning as CoarsePricesWarning
    from .data.sampling import MissingDaysWarning as MissingDaysWarning
    from .data.sampling import MissingHoursWarning as MissingHoursWarning
    from .data.sampling import OutsideSessionWarning as OutsideSessionWarning
    from .data.sampling import intraday_returns as intraday_returns
    from .data.sessions import SessionWarning as SessionWarning
    from .data.simulation import SimulatedReturns as SimulatedReturns
    from .data.simulation import Simulation as Simulation
    from .data.simulation import simulate_prices as simulate_prices
    from .data.stale import StalePriceWarning as StalePriceWarning
    from .forecasting.backtest import Backtest as Backtest
    from .forecasting.backtest import backtest as backtest
    from .forecasting.combination import combination_weights as combination_weights
    from .forecasting.combination import combine as combine
    from .forecasting.comparison import diebold_mariano as diebold_mariano
    from .forecasting.comparison import giacomini_white as giacomini_white
    from .forecasting.comparison import model_confidence_set as model_confidence_set
    from .forecasting.comparison import reality_check as reality_check
    from .forecasting.comparison import rivers_vuong as rivers_vuong
    from .forecasting.covariance_backtest import CovarianceBacktest as CovarianceBacktest
    from .forecasting.covariance_backtest import covariance_backtest as covariance_backtest
    from .forecasting.covariance_backtest import covariance_loss as covariance_loss
    from .forecasting.covariance_har import VechHAR as VechHAR
    from .forecasting.covariance_har import VechHARFit as VechHARFit
    from .forecasting.eigenvalues import CleanedMatrixWarning as CleanedMatrixWarning
    from .forecasting.eigenvalues import clean_eigenvalues as clean_eigenvalues
    from .forecasting.evaluation import Evaluation as Evaluation
    from .forecasting.evaluation import evaluate as evaluate
    from .forecasting.garch_on_rv import RVGARCH as RVGARCH
    from .forecasting.garch_on_rv import RVGARCHFit as RVGARCHFit
    from .forecasting.har import HAR as HAR
    from .forecasting.har import HARFit as HARFit
    from .forecasting.har import ReplacedForecastWarning as ReplacedForecastWarning
    from .forecasting.har_family import har_measures as har_measures
    from .forecasting.har_family import har_models as har_models
    from .forecasting.har_garch import HARGARCH as HARGARCH
    from .forecasting.har_garch import HARGARCHFit as HARGARCHFit
    from .forecasting.intraday_backtest import IntradayBacktest as IntradayBacktest
    from .forecasting.intraday_backtest import intraday_backtest as intraday_backtest
    from .forecasting.least_squares import CollinearityWarning as CollinearityWarning
    from .forecasting.portfolios import PortfolioBacktest as PortfolioBacktest
    from .forecasting.portfolios import minimum_variance_weights as minimum_variance_weights
    from .forecasting.portfolios import portfolio_backtest as portfolio_backtest
    from .forecasting.portfolios import switching_fee as switching_fee
    from .forecasting.regressors import Past as Past
    from .measures.awkward_days import ZeroReturnsWarning as ZeroReturnsWarning
    from .measures.characteristic_function import jacod_todorov_variance as jacod_todorov_variance
    from .measures.cojumps import coexceedances as coexceedances
    from .measures.cojumps import cojump_events as cojump_events
    from .measures.cojumps import cojump_test as cojump_test
    from .measures.cojumps import covariance_measures as covariance_measures
    from .measures.covariation import SingularMatrixWarning as SingularMatrixWarning
    from .measures.covariation import covariance_errors as covariance_errors
    from .measures.covariation import covariance_to_correlation as covariance_to_correlation
    from .measures.covariation import realized_beta as realized_beta
    from .measures.covariation import realized_correlation as realized_correlation
    from .measures.covariation import realized_covariance as realized_covariance
    from .measures.covariation import semicovariances as semicovariances
    from .measures.daily_table import describe_measures as describe_measures
    from .measures.daily_table import realized_measures as realized_measures
    from .measures.jump_activity import UnreliableTestWarning as UnreliableTestWarning
    from .measures.jump_activity import activity_index as activity_index
    from .measures.jump_activity import activity_test as activity_test
    from .measures.jump_tests import jump_test as jump_test
    from .measures.jump_times import intraday_jumps as intraday_jumps
    from .measures.jump_times import jump_plot as jump_plot
    from .measures.noise import NegativeEstimateWarning as NegativeEstimateWarning
    from .measures.noise import noise_variance as noise_variance
    from .measures.noise import preaveraged_bipower as preaveraged_bipower
    from .measures.noise import preaveraged_variance as preaveraged_variance
    from .measures.noise import subsampled_variance as subsampled_variance
    from .measures.noise import two_scale_semivariances as two_scale_semivariances
    from .measures.noise import two_scale_variance as two_scale_variance
    from .measures.noise_tests import noise_test as noise_test
    from .measures.periodicity import NoPatternWarning as NoPatternWarning
    from .measures.periodicity import filter_returns as filter_returns
    from .measures.periodicity import periodicity as periodicity
    from .measures.quadratic_variation import multipower_variation as multipower_variation
    from .measures.quadratic_variation import realized_variance as realized_variance
    from .measures.realized_kernels import noise_robust_measures as noise_robust_measures
    from .measures.realized_kernels import realized_kernel as realized_kernel
    from .measures.rejection_trend import RejectionTrend as RejectionTrend
    from .measures.rejection_trend import rejection_trend as rejection_trend
    from .measures.signature import signature as signature
    from .measures.signature import signature_plot as signature_plot
    from .measures.signed_jumps import jump_shares as jump_shares
    from .measures.signed_jumps import signed_jumps as signed_jumps
    from .measures.size_and_power import size_and_power as size_and_power
    from .measures.thresholds import local_variance as local_variance
    from .measures.thresholds import threshold_multipower_variation as threshold_multipower_variation
    from .measures.thresholds import truncated_variation as truncated_variation
    from .measures.tick_covariation import correlation_signature as correlation_signature
    from .measures.tick_covariation import correlation_signature_plot as correlation_signature_plot
    from .measures.tick_covariation import hayashi_yoshida as hayashi_yoshida
    from .measures.tick_covariation import kernel_covariance as kernel_covariance
    from .measures.tick_covariation import preaveraged_covariance as preaveraged_covariance
    from .measures.tick_covariation import refresh_time as refresh_time
    from .measures.tick_time import tick_returns as tick_returns
    from .measures.wavelet_coherence import CoherencePairs as CoherencePairs
    from .measures.wavelet_coherence import NoPowerWarning as NoPowerWarning
    from .measures.wavelet_coherence import WaveletCoherence as WaveletCoherence
    from .measures.wavelet_coherence import pairwise_coherence as pairwise_coherence
    from .measures.wavelet_coherence import wavelet_coherence as wavelet_coherence
    from .measures.wavelets import CrossWavelet as CrossWavelet
    from .measures.wavelets import WaveletTransform as WaveletTransform
    from .measures.wavelets import cross_wavelet as cross_wavelet
    from .measures.wavelets import wavelet_transform as wavelet_transform
    from .models.acd import ACD as ACD
    from .models.acd import ACDFit as ACDFit
    from .models.acd import simulate_acd as simulate_acd
    from .models.ar_garch import ARGARCH as ARGARCH
    from .models.ar_garch import ARGARCHFit as ARGARCHFit
    from .models.contagion import ContagionTest as ContagionTest
    from .models.contagion import contagion_test as contagion_test
    from .models.dc_msv import DCMSV as DCMSV
    from .models.dc_msv import DCMSVFit as DCMSVFit
    from .models.dc_msv_forecasts import simulate_dcmsv as simulate_dcmsv
    from .models.dc_msv_pairs import DCMSVPairs as DCMSVPairs
    from .models.dc_msv_sweep import DCMSVPriors as DCMSVPriors
    from .models.dcc import DCC as DCC
    from .models.dcc import DCCFit as DCCFit
    from .models.dcc import simulate_dcc as simulate_dcc
    from .models.diurnal import adjust_durations as adjust_durations
    from .models.durations import TiedTradesWarning as TiedTradesWarning
    from .models.durations import describe_durations as describe_durations
    from .models.durations import durations as durations
    from .models.posterior import PosteriorFit as PosteriorFit
    from .models.posterior import load_posterior as load_posterior
    from .models.regimes import CrisisDates as CrisisDates
    from .models.regimes import date_crisis as date_crisis
    from .models.skew_gh_sv import SV as SV
    from .models.skew_gh_sv import SVFit as SVFit
    from .models.sv_acd import SVACD as SVACD
    from .models.sv_acd import SVACDFit as SVACDFit
    from .models.sv_acd_posterior import SVACDPosterior as SVACDPosterior
    from .models.sv_comparison import SVComparison as SVComparison
    from .models.sv_comparison import compare_sv as compare_sv
    from .models.sv_forecasts import simulate_sv as simulate_sv
    from .models.sv_sample import ExactZerosWarning as ExactZerosWarning
    from .models.sv_sweep import SVPriors as SVPriors
    from .models.trade_intervals import EmptyIntervalWarning as EmptyIntervalWarning
    from .models.trade_intervals import ReplacedZerosWarning as ReplacedZerosWarning
    from .models.trade_simulation import TradeSimulation as TradeSimulation
    from .models.trade_simulation import simulate_sv_acd as simulate_sv_acd
    from .workflows.chunks import measure_file as measure_file
    from .workflows.panel import EarlierResultsWarning as EarlierResultsWarning
    from .workflows.panel import FailedSymbolsWarning as FailedSymbolsWarning
    from .workflows.panel import panel as panel
    from .workflows.panel_store import Panel as Panel
    from .workflows.panel_store import read_panel as read_panel
    from .workflows.report import Report as Report
    from .workflows.report import report as report


def _homes() -> dict[str, str]:
    """Each public name's module, read from the imports above so that they are the only list."""
    tree = _ast.parse(_inspect.getsource(_sys.modules[__name__]))
    imports = [node for node in _ast.walk(tree) if isinstance(node, _ast.ImportFrom)]
    return {alias.name: f"{__name__}.{node.module}" for node in imports for alias in node.names}


_HOMES = _homes()

if not _typing.TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _importlib.import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(_importlib.import_module(_HOMES[name]), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
